// Runs in the hashing worker, as text, after hash-wasm's script and the definition of `polynomial`.
const loading = self.hashwasm.createCRC64(self.polynomial);
// A failure is reported to whoever asks for a hash, which may be after it has happened.
loading.catch(() => {});
const BUFFER_SIZE = 1 << 20;
const idleBuffers = [];
let gathering;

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
  if (blob.size <= BUFFER_SIZE) return update(await readWithOthers(blob));
  let reader;
  try {
    reader = blob.stream().getReader({ mode: 'byob' });
  } catch {
    // Safari cannot read into a given buffer.
    return update(await readAlone(blob));
  }
  // One buffer, used again and again, leaves nothing for the garbage collector to fall behind on.
  let buffer = idleBuffers.pop() ?? new ArrayBuffer(BUFFER_SIZE);
  for (let done = false; !done; ) {
    const read = await reader.read(new Uint8Array(buffer));
    update(read.value);
    ({ done } = read);
    ({ buffer } = read.value);
  }
  idleBuffers.push(buffer);
}

async function readAlone(blob) {
  return new Uint8Array(await blob.arrayBuffer());
}

// Starting a read costs far more than reading a small file, so those that come together share one.
async function readWithOthers(blob) {
  gathering ??= {
    blobs: [],
    size: 0,
    read: new Promise((resolve) => setTimeout(resolve, 1)).then(readGathered),
  };
  const { blobs, size: start, read } = gathering;
  blobs.push(blob);
  gathering.size += blob.size;
  return (await read)?.subarray(start, start + blob.size) ?? readAlone(blob);
}

// Nothing if one of the files has changed, which must neither fail the others nor shift their bytes.
async function readGathered() {
  const { blobs, size } = gathering;
  gathering = undefined;
  const bytes = await readAlone(new Blob(blobs)).catch(() => {});
  return bytes?.length === size ? bytes : undefined;
}

self.onmessage = async ({ data: { id, data, state } }) => {
  try {
    self.postMessage({ id, hashed: await hash(data, state) });
  } catch (error) {
    self.postMessage({ id, error: String(error) });
  }
};
