import * as Mui from '@mui/material';
import { AdapterDayjs } from '@mui/x-date-pickers/AdapterDayjs';
import { DesktopDatePicker } from '@mui/x-date-pickers/DesktopDatePicker';
import { LocalizationProvider } from '@mui/x-date-pickers/LocalizationProvider';
import dayjs from 'dayjs';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';

const CITIES = Array.from({ length: 200 }, (_, at) => `City ${at}`);

function App() {
  const [state, setState] = useState({ date: dayjs('2026-12-31'), size: 's', city: null, volume: 20, news: false });
  const set = (change) => setState((before) => ({ ...before, ...change }));
  window.app = { ...state, date: state.date?.format('YYYY-MM-DD') };
  return (
    <Mui.Stack spacing={2} sx={{ width: 400, m: 2 }}>
      <LocalizationProvider dateAdapter={AdapterDayjs}>
        <DesktopDatePicker label="Start date" value={state.date} onChange={(date) => set({ date })} />
      </LocalizationProvider>
      <Mui.TextField select label="Size" value={state.size} onChange={({ target }) => set({ size: target.value })}>
        <Mui.MenuItem value="s">Small</Mui.MenuItem>
        <Mui.MenuItem value="l">Large</Mui.MenuItem>
      </Mui.TextField>
      <Mui.Autocomplete
        options={CITIES}
        value={state.city}
        onChange={(_, city) => set({ city })}
        renderInput={(params) => <Mui.TextField {...params} label="City" />}
      />
      <Mui.Slider aria-label="Volume" value={state.volume} onChange={(_, volume) => set({ volume })} />
      <Mui.FormControlLabel label="Newsletter" control={<Mui.Switch onChange={(_, news) => set({ news })} />} />
      <Mui.TextField multiline label="Notes" onChange={({ target }) => set({ notes: target.value })} />
      <Mui.Button onClick={() => set({ asking: true })}>Save</Mui.Button>
      <Mui.Dialog open={Boolean(state.asking)}>
        <Mui.DialogTitle>Confirm</Mui.DialogTitle>
        <Mui.Button onClick={() => set({ asking: false, saved: true })}>Save</Mui.Button>
      </Mui.Dialog>
    </Mui.Stack>
  );
}

createRoot(document.getElementById('root')).render(<App />);
