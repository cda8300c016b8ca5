import { render, type TemplateResult } from 'lit/html.js';
import { keepingFocus } from './keep-focus.ts';

/** The little of LitElement that is needed here. The whole would take a fifteenth of the size budget. */
export abstract class ReactiveElement extends HTMLElement {
  readonly root = this.attachShadow({ mode: 'open' });
  #scheduled = false;

  /** Redraws whenever one of `properties` is set, keeping any value that was set before the upgrade. */
  constructor(styles: string, properties: readonly string[]) {
    super();
    // Not a <style>, which a strict Content-Security-Policy would block.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(styles);
    this.root.adoptedStyleSheets = [sheet];
    for (const name of properties) {
      let value: unknown = Reflect.get(this, name);
      Object.defineProperty(this, name, {
        get: () => value,
        set: (next: unknown) => {
          value = next;
          this.requestUpdate();
        },
      });
    }
  }

  requestUpdate(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      keepingFocus(this.root, () => render(this.render(), this.root));
      this.rendered();
    });
  }

  protected abstract render(): TemplateResult;

  protected abstract rendered(): void;
}
