import type { AirlockUploader, UploaderEvents } from './types.ts';
import { Uploader } from './uploader.ts';

export type { Strings } from './strings.ts';
export type { AirlockUploader, UploaderEvents };

declare global {
  interface HTMLElementTagNameMap {
    'airlock-uploader': AirlockUploader;
  }
  interface GlobalEventHandlersEventMap extends UploaderEvents {}
}

// A server has no registry, and a page may load two copies of this module.
if (globalThis.customElements && !customElements.get('airlock-uploader')) {
  customElements.define('airlock-uploader', Uploader);
}
