import type * as StorageApi from '../in-page/storage-api.ts';
import source from '../in-page/storage-api.ts?in-page';
import { PageScript } from './scripts.ts';

export const storageScript = new PageScript<typeof StorageApi>(source);
export type StoragePage = ReturnType<typeof storageScript.in>;
