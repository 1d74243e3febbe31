import 'codemirror5/lib/codemirror.css';
import 'codemirror5/addon/edit/closebrackets.js';
import CodeMirror from 'codemirror5';

window.app = CodeMirror(document.getElementById('root'), {
  value: Array.from({ length: 500 }, (_, at) => `line ${at}`).join('\n'),
  lineNumbers: true,
  autoCloseBrackets: true,
  screenReaderLabel: 'Code',
});
