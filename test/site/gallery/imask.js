import IMask from 'imask';

const MASKS = {
  Expiry: { mask: '00/00', lazy: false },
  Phone: { mask: '+{1} (000) 000-0000', lazy: false },
  Amount: { mask: Number, scale: 2, radix: '.', thousandsSeparator: ',', padFractionalZeros: true },
  Quantity: { mask: Number, scale: 0, min: 0 },
};
const root = document.getElementById('root');
window.app = {};
for (const [name, options] of Object.entries(MASKS)) {
  root.insertAdjacentHTML('beforeend', `<p><label>${name} <input></label>`);
  window.app[name] = IMask(root.lastChild.querySelector('input'), options);
}
