import { AirlockClient } from '../../../web/client/index.ts';

export function prepare({ token }: { token: string }): (files: File[]) => Promise<void> {
  const client = new AirlockClient({ url: location.origin, token });
  return async (files) => {
    for (const result of await Promise.all(files.map((file) => client.upload(file).result))) {
      if (result.status !== 'accepted') {
        throw new Error(`${result.name} is ${result.status}: ${result.reason?.message}`);
      }
      if (!result.verified) throw new Error(`${result.name} was accepted without our checksum.`);
    }
  };
}
