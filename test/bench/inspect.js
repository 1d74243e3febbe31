import { devApp } from '../site/framework-apps.js';
import { bareNode, compare, must, race, timed } from './measure.js';

/** 2,000 components: 100 rows, each of 19 cells. */
const APP = `import { Cart } from './Cart.jsx';

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const Cell = ({ at }) => <span onClick={() => console.log(at)}>Item {at}</span>;
const Row = ({ row }) => <div>{times(19, (at) => <Cell key={at} at={row * 19 + at} />)}</div>;

export function App() {
  return <main>{times(100, (row) => <Row key={row} row={row} />)}<Cart /></main>;
}
`;

export async function inspect(rig) {
  const app = await devApp('React 19', { cssMaps: true, files: { 'src/App.jsx': APP } });
  try {
    const tab = await rig.attached();
    await tab.out('goto', app.url);
    await tab.out('wait', '--text', 'Buy');
    const place = `src/Cart.jsx:${app.lineOf('src/Cart.jsx', '<button')}`;
    const inspecting = (target) => async () => must((await tab.out('inspect', target)).includes(place), 'the place');
    const first = await timed(inspecting('css=button'));
    const { ref } = await tab.json('inspect', 'css=button');
    const times = await race({ node: bareNode, byRef: inspecting(ref), byText: inspecting('Buy') }, 21);
    const beside = ['`node -e 0`', times.node];
    compare('`inspect e5` among 2,000 React components, whole process', times.byRef, beside, 4);
    compare('`inspect Buy` on that page', times.byText, beside, 4);
    compare('The first `inspect` on that page', first, beside);
  } finally {
    await app.close();
  }
}
