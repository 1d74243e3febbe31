import browser from 'webextension-polyfill';
import { EXTENSION_ID } from '../../native-host/shared/protocol/identity.ts';
import type { HostProblem } from '../popup-protocol.ts';

const SETUP = `tabwire extension setup${browser.runtime.id === EXTENSION_ID ? '' : ` ${browser.runtime.id}`}`;

/** `reason` is Chrome's error for the closed port, or what the launcher reported. */
export function hostProblemOf(reason: string): HostProblem {
  if (reason.includes('not found')) {
    return {
      title: 'One step left',
      advice: 'Run this in a terminal to install the native host. Tabwire then connects by itself.',
      command: SETUP,
    };
  }
  if (reason.includes('forbidden') || reason.includes('administrator')) {
    return {
      title: 'The browser will not start the native host',
      advice: 'It is set up for another extension id, or a policy blocks it (see chrome://policy). Run:',
      command: SETUP,
    };
  }
  if (reason === 'no_node') {
    return {
      title: 'Node.js is missing',
      advice: 'The native host found no Node.js 20 or later. Install one, then run:',
      command: SETUP,
    };
  }
  return {
    title: 'The native host does not run',
    advice: `${reason} This finds the cause:`,
    command: 'tabwire doctor',
  };
}

export function versionProblem(hostVersion: string, hostIsOlder: boolean): HostProblem {
  const versions = `The extension is ${browser.runtime.getManifest().version} and the native host is ${hostVersion}.`;
  return hostIsOlder
    ? { title: 'Update the native host', advice: `${versions} Update the tabwire package, then run:`, command: SETUP }
    : {
        title: 'Update the extension',
        advice: `${versions} Run this, then reload Tabwire at chrome://extensions:`,
        command: SETUP,
      };
}
