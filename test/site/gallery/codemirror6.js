import { basicSetup, EditorView } from 'codemirror';

window.app = new EditorView({
  parent: document.getElementById('root'),
  doc: Array.from({ length: 500 }, (_, at) => `line ${at}`).join('\n'),
  extensions: [
    basicSetup,
    EditorView.contentAttributes.of({ 'aria-label': 'Code' }),
    EditorView.theme({ '&': { height: '300px' } }),
  ],
});
