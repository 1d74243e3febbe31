import 'tabulator-tables/dist/css/tabulator.css';
import { TabulatorFull } from 'tabulator-tables';

window.app = new TabulatorFull('#root', {
  height: 300,
  columns: [
    { title: 'Name', field: 'name', editor: 'input', headerFilter: 'input', width: 200 },
    { title: 'Price', field: 'price', sorter: 'number' },
    { title: 'Paid', field: 'paid', formatter: 'tickCross' },
  ],
  data: Array.from({ length: 300 }, (_, id) => ({
    id,
    name: `Item ${id}`,
    price: (id * 37) % 300,
    paid: id % 2 === 0,
  })),
});
