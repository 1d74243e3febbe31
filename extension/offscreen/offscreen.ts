const RECONNECT_MS = 100;
const timer = new Worker(new URL('./timer.ts', import.meta.url));

/** An unseen page that exists while tabs are attached. When Chrome stops the service worker, connecting again wakes it. */
function holdWorker(): void {
  chrome.runtime.connect({ name: 'keep-alive' }).onDisconnect.addListener(() => timer.postMessage(RECONNECT_MS));
}

timer.addEventListener('message', holdWorker);
holdWorker();
