import { fromEnvironment } from '../environment.ts';
import { sweeperServices } from '../services.ts';
import { createSweeperHandler } from './sweep.ts';

export const handler = createSweeperHandler(fromEnvironment('sweeper', sweeperServices));
