// Runs in the hashing worker, as text, after hash-wasm's script and the definition of `polynomial`.
const loading = self.hashwasm.createCRC64(self.polynomial);
// A failure is reported to whoever asks for a hash, which may be after it has happened.
loading.catch(() => {});
const idleBuffers = [];

async function hash(data, saved) {
  const crc = await loading;
  let state = saved ?? crc.init().save();
  // Other files use the hasher between two reads, so each update starts from this file's own state.
  const update = (bytes) => {
    state = crc.load(state).update(bytes).save();
  };
  if (data instanceof Blob) await readBlob(data, update);
  else update(data);
  return { state, digest: crc.load(state).digest('binary') };
}

async function readBlob(blob, update) {
  let reader;
  try {
    reader = blob.size > 1 << 20 && blob.stream().getReader({ mode: 'byob' });
  } catch {
    // Safari cannot read into a given buffer.
  }
  if (!reader) return update(new Uint8Array(await blob.arrayBuffer()));
  // One buffer, used again and again, leaves nothing for the garbage collector to fall behind on.
  let buffer = idleBuffers.pop() ?? new ArrayBuffer(1 << 20);
  for (let done = false; !done; ) {
    const read = await reader.read(new Uint8Array(buffer));
    update(read.value);
    ({ done } = read);
    ({ buffer } = read.value);
  }
  idleBuffers.push(buffer);
}

self.onmessage = async ({ data: { id, data, state } }) => {
  try {
    self.postMessage({ id, hashed: await hash(data, state) });
  } catch (error) {
    self.postMessage({ id, error: String(error) });
  }
};
