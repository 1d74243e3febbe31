import Sortable from 'sortablejs';

const list = (id, names) =>
  `<ul id="${id}" aria-label="${id}">${names.map((name) => `<li data-id="${name}">${name}</li>`).join('')}</ul>`;
document.getElementById('root').innerHTML = `
  <style>#root { display: flex } ul { width: 150px; min-height: 100px } li { padding: 10px; border: 1px solid }</style>
  ${list('todo', ['Write', 'Test', 'Ship'])}${list('done', ['Plan'])}${list('locked', ['Audit'])}`;
const make = (id, more) =>
  Sortable.create(document.getElementById(id), {
    group: 'board',
    animation: 150,
    forceFallback: location.search.includes('fallback'),
    ...more,
  });
window.app = { todo: make('todo'), done: make('done'), locked: make('locked', { disabled: true }) };
