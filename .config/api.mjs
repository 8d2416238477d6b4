// Compares the built declarations with the reports in spec/package/api, or with --write renews them.
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { resolve } from 'node:path';

const write = process.argv.includes('--write');
const quiet = { logLevel: 'none' };

for (const [name, entry] of [
  ['main', 'index'],
  ['history', 'history-entry'],
  ['node', 'node/index'],
]) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: `dist/cjs/${entry}.d.ts`,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'node16', target: 'es2022', strict: true, types: ['node'] },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'spec/package/api',
        reportTempFolder: 'spec/package/.build',
        // Types that a signature uses without exporting them are part of the promise too. Those
        // of the other entries are in the main report already.
        includeForgottenExports: name === 'main',
      },
      messages: {
        extractorMessageReporting: { default: quiet },
        tsdocMessageReporting: { default: quiet },
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel === 'info');
  const options = { localBuild: write, printApiReportDiff: !write, messageCallback };
  if (!Extractor.invoke(config, options).succeeded) {
    console.error('The public API differs from its report. If nothing breaks, run: npm run api');
    process.exitCode = 1;
  }
}
