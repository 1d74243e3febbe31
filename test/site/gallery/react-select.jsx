import { createRoot } from 'react-dom/client';
import Select from 'react-select';

window.app = {};
const options = (names) => names.map((label) => ({ label, value: label }));
const keep = (key) => (chosen) => Object.assign(window.app, { [key]: [chosen].flat().map(({ value }) => value) });

createRoot(document.getElementById('root')).render(
  <div style={{ width: 400 }}>
    <Select
      aria-label="City"
      options={options(Array.from({ length: 200 }, (_, at) => `City ${at}`))}
      onChange={keep('city')}
    />
    <Select aria-label="Tags" isMulti options={options(['Red', 'Green', 'Blue'])} onChange={keep('tags')} />
    <Select aria-label="Size" isSearchable={false} options={options(['Small', 'Large'])} onChange={keep('size')} />
  </div>,
);
