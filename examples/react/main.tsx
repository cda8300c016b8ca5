import { type ReactElement, StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import type { UploadResult } from 's3-airlock/client';
import { Uploader } from './uploader.tsx';

/** A route of your own server, which knows who is signed in and calls `issueTicket`. */
async function fetchSession(): Promise<{ apiUrl: string; token: string }> {
  const response = await fetch('/config.json');
  if (!response.ok) throw new Error(`/config.json answered ${response.status}.`);
  return response.json();
}

function Album({ apiUrl }: { readonly apiUrl: string }): ReactElement {
  const [files, setFiles] = useState<UploadResult[]>([]);
  return (
    <main>
      <h1>Holiday album</h1>
      <Uploader
        apiUrl={apiUrl}
        getTicket={async () => (await fetchSession()).token}
        album="holiday"
        onAccepted={(file) => setFiles((earlier) => [...earlier, file])}
      />
      <ol aria-label="In the album">
        {files.map((file) => (
          <li key={file.id}>{file.name}</li>
        ))}
      </ol>
    </main>
  );
}

const { apiUrl } = await fetchSession();
createRoot(document.body.appendChild(document.createElement('div'))).render(
  <StrictMode>
    <Album apiUrl={apiUrl} />
  </StrictMode>,
);
