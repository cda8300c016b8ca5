import 's3-airlock/element';
import type { DetailedHTMLProps, HTMLAttributes, ReactElement } from 'react';
import type { UploadResult } from 's3-airlock/client';
import type { AirlockUploader, UploaderEvents } from 's3-airlock/element';

type Settings = Pick<AirlockUploader, 'url' | 'token' | 'client' | 'metadata' | 'strings' | 'noLibrary'>;
type Listeners = { [Name in keyof UploaderEvents as `on${Name}`]?: (event: UploaderEvents[Name]) => void };

// React 19 sets a custom element's properties and listens for its events. It only needs the types.
declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'airlock-uploader': DetailedHTMLProps<HTMLAttributes<AirlockUploader>, AirlockUploader> &
        Settings &
        Listeners;
    }
  }
}

interface UploaderProps {
  readonly apiUrl: string;
  readonly getTicket: () => Promise<string>;
  readonly album: string;
  readonly onAccepted: (file: UploadResult) => void;
}

export function Uploader({ apiUrl, getTicket, album, onAccepted }: UploaderProps): ReactElement {
  return (
    <airlock-uploader
      url={apiUrl}
      token={getTicket}
      metadata={{ album }}
      noLibrary
      onairlock-result={({ detail }) => detail.status === 'accepted' && onAccepted(detail)}
    />
  );
}
