import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community';

ModuleRegistry.registerModules([AllCommunityModule]);
const root = document.getElementById('root');
root.style = 'width:700px;height:360px';
const extras = ['a', 'b', 'c', 'd', 'e', 'f'];
window.app = createGrid(root, {
  columnDefs: [
    { field: 'id', pinned: 'left', width: 80 },
    { field: 'name', filter: true, editable: true, width: 160 },
    { field: 'price', width: 120 },
    { field: 'paid', editable: true, width: 100 },
    ...extras.map((field) => ({ field })),
  ],
  rowData: Array.from({ length: 300 }, (_, id) => ({
    id,
    name: `Item ${id}`,
    price: (id * 37) % 300,
    paid: id % 2 === 0,
    ...Object.fromEntries(extras.map((field) => [field, `${field}${id}`])),
  })),
});
