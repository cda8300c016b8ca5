import { family } from '../format.ts';

const WINDOWS = 'exe dll com scr pif cpl ocx sys drv efi xll wll pyd';
const SCRIPTS = 'cgi pl rb php phtml phar asp aspx jsp tcl ahk au3 applescript scpt';
const LAUNCHERS = `url website scf desktop webloc inetloc fileloc terminal workflow app jnlp application appref-ms
  gadget msc inf reg settingcontent-ms library-ms search-ms diagcab rdp iqy slk hlp xla xlam ppa ppam mde accde ade adp`;

/** Every extension here makes a file a program, whatever its bytes. */
export const PROGRAMS = family('program', [
  ['exe', 'Windows program', WINDOWS, 'application/vnd.microsoft.portable-executable'],
  ['elf', 'Linux program', 'elf so ko appimage', 'application/x-elf'],
  ['macho', 'macOS program', 'macho dylib', 'application/x-mach-binary'],
  ['shell', 'shell script', 'sh bash zsh ksh csh fish command run', 'application/x-sh'],
  ['batch', 'Windows batch file', 'bat cmd', 'application/x-bat'],
  ['powershell', 'PowerShell script', 'ps1 psm1 psd1 ps1xml psc1', 'application/x-powershell'],
  ['windows-script', 'Windows script', 'vbs vbe vb jse wsf wsh wsc sct hta', 'application/x-windows-script'],
  ['javascript', 'JavaScript program', 'js mjs cjs', 'text/javascript'],
  ['python', 'Python script', 'py pyw', 'text/x-python'],
  ['script', 'script', SCRIPTS, 'application/x-script'],
  ['lnk', 'Windows shortcut', 'lnk', 'application/x-ms-shortcut'],
  ['alias', 'macOS alias', 'macalias', 'application/x-apple-alias'],
  ['launcher', 'launcher or add-in', LAUNCHERS, 'application/x-launcher'],
  ['msi', 'Windows installer', 'msi msp mst msu', 'application/x-msi'],
  ['appx', 'Windows app', 'msix appx msixbundle appxbundle appinstaller', 'application/msix'],
  ['chm', 'compiled help file', 'chm', 'application/vnd.ms-htmlhelp'],
  ['jar', 'Java program', 'jar war ear', 'application/java-archive'],
  ['class', 'Java class', 'class', 'application/java-vm'],
  ['apk', 'Android app', 'apk aab xapk', 'application/vnd.android.package-archive'],
  ['dex', 'Android program', 'dex', 'application/x-dex'],
  ['ipa', 'iOS app', 'ipa', 'application/x-ios-app'],
  ['pkg', 'macOS installer', 'pkg mpkg', 'application/x-xar'],
  ['deb', 'Debian package', 'deb', 'application/vnd.debian.binary-package'],
  ['rpm', 'RPM package', 'rpm', 'application/x-rpm'],
  ['wasm', 'WebAssembly program', 'wasm', 'application/wasm'],
  ['pyc', 'compiled Python program', 'pyc pyo pyz', 'application/x-python-code'],
  ['swf', 'Flash program', 'swf', 'application/x-shockwave-flash'],
  ['extension', 'browser or editor extension', 'crx xpi vsix', 'application/x-extension-package'],
  ['asar', 'Electron app', 'asar', 'application/x-asar'],
  ['nes', 'game cartridge image', 'nes', 'application/x-nes-rom'],
]);
