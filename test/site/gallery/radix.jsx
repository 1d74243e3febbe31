import { Checkbox, Dialog, DropdownMenu, Select, Slider } from 'radix-ui';
import { createRoot } from 'react-dom/client';

window.app = {};
const keep = (key) => (value) => Object.assign(window.app, { [key]: value });
const panel = { background: '#fff', border: '1px solid', padding: 8 };

createRoot(document.getElementById('root')).render(
  <form>
    <Select.Root onValueChange={keep('city')}>
      <Select.Trigger aria-label="City">
        <Select.Value placeholder="Choose" />
      </Select.Trigger>
      <Select.Portal>
        <Select.Content style={panel}>
          <Select.Viewport>
            {Array.from({ length: 100 }, (_, at) => `City ${at}`).map((city) => (
              <Select.Item key={city} value={city}>
                <Select.ItemText>{city}</Select.ItemText>
              </Select.Item>
            ))}
          </Select.Viewport>
        </Select.Content>
      </Select.Portal>
    </Select.Root>
    <Checkbox.Root aria-label="Terms" style={{ width: 20, height: 20 }} onCheckedChange={keep('terms')} />
    <Slider.Root
      step={5}
      defaultValue={[20]}
      onValueChange={keep('volume')}
      style={{ position: 'relative', display: 'flex', width: 200, height: 20 }}
    >
      <Slider.Thumb aria-label="Volume" style={{ display: 'block', width: 20, height: 20, background: 'blue' }} />
    </Slider.Root>
    <DropdownMenu.Root>
      <DropdownMenu.Trigger>View</DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content style={panel}>
          <DropdownMenu.CheckboxItem checked={false} onCheckedChange={keep('wrap')}>
            Word wrap
          </DropdownMenu.CheckboxItem>
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
    <Dialog.Root>
      <Dialog.Trigger>Rename</Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Content style={{ ...panel, position: 'fixed', top: 100, left: 100 }}>
          <Dialog.Title>Rename the file</Dialog.Title>
          <Dialog.Close onClick={() => keep('renamed')(true)}>Rename</Dialog.Close>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  </form>,
);
