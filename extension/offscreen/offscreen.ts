/** An unseen page that exists while tabs are attached. When Chrome stops the worker, connecting again wakes it. */
function holdWorker(): void {
  chrome.runtime.connect({ name: 'keep-alive' }).onDisconnect.addListener(() => setTimeout(holdWorker, 100));
}

holdWorker();
