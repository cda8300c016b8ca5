import { family } from '../format.ts';

const SOURCE = `c h cc cpp cxx hh hpp cs java kt scala groovy gradle go rs swift m mm dart ts mts cts tsx jsx vue
  svelte astro r rmd qmd jl lua hs ml ex exs erl clj lisp el f f90 pas asm s v vhd zig sol proto graphql tf
  cmake mk diff patch scss sass less ejs erb hbs njk jinja j2 twig liquid tpl tmpl dot gv mod obj`;
const CONFIG = `conf cfg config ini cnf properties env lock editorconfig gitignore gitattributes dockerignore
  npmrc po pot strings`;
const XML = 'xml xsd xsl xslt rss atom rdf owl opml plist xlf xliff xmp wsdl resx drawio musicxml xbrl dtd';

export const TEXT = family('text', [
  ['txt', 'text file', 'txt text log out nfo dat', 'text/plain', 'inline'],
  ['csv', 'CSV table', 'csv', 'text/csv'],
  ['tsv', 'tab-separated table', 'tsv tab', 'text/tab-separated-values'],
  ['markdown', 'Markdown document', 'md markdown mdx', 'text/markdown'],
  ['prose', 'marked-up text', 'rst adoc asciidoc org tex sty cls bib ris', 'text/plain'],
  ['json', 'JSON file', 'json jsonc json5 jsonld har map webmanifest', 'application/json'],
  ['ndjson', 'JSON Lines file', 'jsonl ndjson', 'application/x-ndjson'],
  ['notebook', 'Jupyter notebook', 'ipynb', 'application/x-ipynb+json'],
  ['yaml', 'YAML file', 'yaml yml', 'application/yaml'],
  ['toml', 'TOML file', 'toml', 'application/toml'],
  ['config', 'configuration file', CONFIG, 'text/plain'],
  ['source', 'source code file', SOURCE, 'text/plain'],
  ['css', 'style sheet', 'css', 'text/css'],
  ['sql', 'SQL file', 'sql', 'application/sql'],
  ['html', 'HTML page', 'html htm xhtml shtml', 'text/html', 'scripted'],
  ['mhtml', 'saved web page', 'mht mhtml', 'application/x-mimearchive', 'scripted'],
  ['xml', 'XML file', XML, 'application/xml', 'scripted'],
  ['ics', 'calendar', 'ics ical ifb vcs', 'text/calendar'],
  ['vcard', 'contact card', 'vcf vcard', 'text/vcard'],
  ['srt', 'SubRip subtitle file', 'srt', 'application/x-subrip'],
  ['vtt', 'WebVTT subtitle file', 'vtt', 'text/vtt'],
  ['subtitles', 'subtitle file', 'ass ssa sub sbv lrc scc smi ttml dfxp', 'text/plain'],
  ['playlist', 'playlist', 'm3u m3u8 pls cue xspf', 'audio/x-mpegurl'],
  ['pem', 'key or certificate in text', 'pem crt cer csr key pub asc sig', 'application/x-pem-file'],
  ['geojson', 'GeoJSON file', 'geojson topojson', 'application/geo+json'],
  ['gpx', 'GPS track', 'gpx tcx', 'application/gpx+xml', 'scripted'],
  ['kml', 'KML map', 'kml', 'application/vnd.google-earth.kml+xml', 'scripted'],
  [
    'records',
    'data file in text',
    'fasta fa fastq fq sam bed gff gtf pdb cif mol sdf arff ttl prj wkt ofx qfx qif ged',
    'text/plain',
  ],
]);
