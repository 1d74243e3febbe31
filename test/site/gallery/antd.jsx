import { DatePicker, Form, InputNumber, Select, Slider, Switch, Table } from 'antd';
import { createRoot } from 'react-dom/client';

const options = (names) => names.map((label) => ({ label, value: label.toLowerCase() }));
const PEOPLE = [
  { key: 1, name: 'Ada', age: 36 },
  { key: 2, name: 'Bob', age: 25 },
];
const COLUMNS = [
  { title: 'Name', dataIndex: 'name' },
  { title: 'Age', dataIndex: 'age', sorter: (a, b) => a.age - b.age },
];

window.app = {};
const keep = (values) => Object.assign(window.app, values, values.due && { due: values.due.format('YYYY-MM-DD') });

createRoot(document.getElementById('root')).render(
  <Form style={{ width: 500 }} onValuesChange={keep}>
    <Form.Item label="Fruit" name="fruit" initialValue="apple">
      <Select options={options(['Apple', 'Pear', 'Plum', 'Quince'])} />
    </Form.Item>
    <Form.Item label="City" name="city">
      <Select options={options(Array.from({ length: 200 }, (_, at) => `City ${at}`))} />
    </Form.Item>
    <Form.Item label="Tags" name="tags">
      <Select mode="multiple" options={options(['Red', 'Green', 'Blue'])} />
    </Form.Item>
    <Form.Item label="Due" name="due">
      <DatePicker />
    </Form.Item>
    <Form.Item label="Count" name="count">
      <InputNumber max={10} />
    </Form.Item>
    <Form.Item label="Active" name="active">
      <Switch />
    </Form.Item>
    <Form.Item name="level">
      <Slider ariaLabelForHandle="Level" />
    </Form.Item>
    <Table columns={COLUMNS} dataSource={PEOPLE} onChange={(_, __, { order }) => keep({ order })} />
  </Form>,
);
