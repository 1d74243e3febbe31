/** Answers each message after that many milliseconds. Chrome may throttle an unseen page's timers, but not a worker's. */
addEventListener('message', ({ data }) => setTimeout(() => postMessage(null), data));
