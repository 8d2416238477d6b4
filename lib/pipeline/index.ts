export { Phases, type PhaseOptions, type PhaseRuns } from './phases.js';
export { Pipeline, type Action } from './pipeline.js';
export { PipelineRun } from './run.js';
export type {
  AsyncOptions,
  PipelineOptions,
  Reason,
  RunOptions,
  StepEvent,
  StepOptions,
  StepScope,
} from './types.js';
