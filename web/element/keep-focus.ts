/** Renders; if that removed the focused control, focuses the nearest thing around it that is left. */
export function keepingFocus(root: ShadowRoot, render: () => void): void {
  const focused = root.activeElement;
  const around: HTMLElement[] = [];
  for (let node = focused?.parentElement; node; node = node.parentElement) {
    if (node.hasAttribute('tabindex')) around.push(node);
  }
  render();
  if (focused && !focused.isConnected)
    around.find((node) => node.isConnected)?.focus({ preventScroll: true });
}
