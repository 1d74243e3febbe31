/** Each row has a number, a link, an amount and a button. */
export function tablePage(rows) {
  const row = (_, at) =>
    `<tr><td>${at + 1}</td><td><a href="/order/${at + 1}">Order ${at + 1}</a></td><td>$${((at * 37) % 900) + 10}.50</td><td><button>Edit ${at + 1}</button></td></tr>`;
  return `<h1>Orders</h1><table><thead><tr><th>No.</th><th>Order</th><th>Amount</th><th>Action</th></tr></thead>
    <tbody onclick="window.clicks = (window.clicks ?? 0) + 1">${Array.from({ length: rows }, row).join('')}</tbody></table>`;
}
