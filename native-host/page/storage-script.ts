import type * as StorageApi from '../injected/storage-api.ts';
import source from '../injected/storage-api.ts?injected';
import { PageScript } from './scripts.ts';

export const storageScript = new PageScript<typeof StorageApi>(source);
export type StoragePage = ReturnType<typeof storageScript.in>;
