// A page as heavy as a real app's: Ant Design's layout, a form, and a table of 100 rows with controls in each.
import { Button, Card, Checkbox, Input, Layout, Menu, Progress, Select, Space, Switch, Table, Tag } from 'antd';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';

const ORDERS = Array.from({ length: 100 }, (_, at) => ({ key: at, name: `Order ${at}`, share: (at * 37) % 100 }));
const COLUMNS = [
  { title: 'Pick', render: (_, { name }) => <Checkbox aria-label={`Pick ${name}`} /> },
  { title: 'Name', render: (_, { key, name }) => <a href={`#${key}`}>{name}</a> },
  { title: 'Share', render: (_, { share }) => <Progress percent={share} size="small" /> },
  { title: 'State', render: (_, { share }) => <Tag>{share > 50 ? 'Paid' : 'Open'}</Tag> },
  { title: 'Owner', render: () => <Select defaultValue="ada" options={[{ value: 'ada', label: 'Ada' }]} /> },
  { title: 'Active', render: (_, { name }) => <Switch aria-label={`${name} is active`} /> },
  { title: 'Action', render: (_, { key }) => <Button size="small">Edit {key}</Button> },
];

function Toolbar() {
  const [state, setState] = useState({ note: '', saves: 0 });
  window.app = state;
  return (
    <Space>
      <Input
        aria-label="Note"
        value={state.note}
        onChange={({ target }) => setState({ ...state, note: target.value })}
      />
      <Button onClick={() => setState({ ...state, saves: state.saves + 1 })}>Save</Button>
    </Space>
  );
}

createRoot(document.getElementById('root')).render(
  <Layout>
    <Layout.Sider>
      <Menu items={Array.from({ length: 20 }, (_, key) => ({ key, label: `Section ${key}` }))} />
    </Layout.Sider>
    <Card>
      <Toolbar />
      <Table columns={COLUMNS} dataSource={ORDERS} pagination={false} />
    </Card>
  </Layout>,
);
