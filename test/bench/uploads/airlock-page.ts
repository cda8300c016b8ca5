import { AirlockClient } from '../../../web/client/index.ts';

interface Config {
  readonly token: string;
  readonly options?: { readonly skipsPolicy?: boolean };
}

export async function prepare({ token, options }: Config): Promise<(files: File[]) => Promise<void>> {
  const client = new AirlockClient({ url: location.origin, token });
  // As the element does when it loads. It tells the client where the store is, and opens no connection to it.
  if (!options?.skipsPolicy) await client.policy();
  return async (files) => {
    for (const result of await Promise.all(files.map((file) => client.upload(file).result))) {
      if (result.status !== 'accepted') {
        throw new Error(`${result.name} is ${result.status}: ${result.reason?.message}`);
      }
      if (!result.verified) throw new Error(`${result.name} was accepted without our checksum.`);
    }
  };
}
