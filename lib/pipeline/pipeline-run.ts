export { PipelineRun } from './pipeline.js';
