import { editor } from 'monaco-editor';

const root = document.getElementById('root');
root.style = 'width:600px;height:300px';
// The editor falls back to the main thread without a worker.
window.MonacoEnvironment = { getWorker: () => new Worker(URL.createObjectURL(new Blob([]))) };
window.app = editor.create(root, {
  value: Array.from({ length: 500 }, (_, at) => `line ${at}`).join('\n'),
  language: 'cpp',
  editContext: !location.search.includes('textarea'),
});
