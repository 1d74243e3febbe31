// As password managers do: a frame of the extension's own, inside a closed shadow root.
const holder = document.createElement('div');
const frame = holder.attachShadow({ mode: 'closed' }).appendChild(document.createElement('iframe'));
frame.src = chrome.runtime.getURL('menu.html');
frame.onload = () => document.dispatchEvent(new Event('menu-shown'));
document.addEventListener('show-menu', () => document.documentElement.append(holder));
document.addEventListener('hide-menu', () => holder.remove());
