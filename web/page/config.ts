export interface Config {
  readonly apiUrl: string;
  /** Only under `airlock dev`. */
  readonly token?: string;
}

export async function loadConfig(): Promise<Config> {
  const response = await fetch('config.json', { cache: 'no-store' });
  const config: Partial<Config> | undefined = response.ok ? await response.json() : undefined;
  if (typeof config?.apiUrl !== 'string')
    throw new Error(`config.json (${response.status}) holds no apiUrl.`);
  return { ...config, apiUrl: new URL(config.apiUrl, location.href).href };
}

/** Gives the token at hand, and after that fetches a new one each time. */
export function developmentToken(first: string): () => Promise<string> {
  let unused: string | undefined = first;
  return async () => {
    const token = unused ?? (await loadConfig()).token ?? '';
    unused = undefined;
    return token;
  };
}
