import { fromEnvironment } from '../environment.ts';
import { apiServices } from '../services.ts';
import { createApiHandler } from './app.ts';

export const handler = createApiHandler(fromEnvironment('api', apiServices));
