import 'flatpickr/dist/flatpickr.css';
import flatpickr from 'flatpickr';

document.getElementById('root').innerHTML =
  '<label>Arrival <input id="arrival"></label><label>Departure <input id="departure"></label>';
window.app = {
  arrival: flatpickr('#arrival', { defaultDate: '2026-12-10' }),
  departure: flatpickr('#departure', { defaultDate: '2026-12-20', allowInput: true }),
};
