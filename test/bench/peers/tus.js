import { Upload } from 'tus-js-client';

export function prepare() {
  const upload = (file) =>
    new Promise((onSuccess, onError) => new Upload(file, { endpoint: '/tus', onSuccess, onError }).start());
  return (files) => Promise.all(files.map(upload));
}
