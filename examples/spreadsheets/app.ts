// npx cdk deploy --app "npx tsx examples/spreadsheets/app.ts"
import { App } from 'aws-cdk-lib';
import { SpreadsheetStack } from './stack.ts';

const app = new App();
const name = app.node.tryGetContext('stack') ?? 'Spreadsheets';
new SpreadsheetStack(app, name, app.node.tryGetContext('localstack'));
