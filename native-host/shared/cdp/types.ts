import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';

export type Method = keyof ProtocolMapping.Commands;
export type Params<M extends Method> = ProtocolMapping.Commands[M]['paramsType'][0];
export type Result<M extends Method> = ProtocolMapping.Commands[M]['returnType'];
