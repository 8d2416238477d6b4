// The types that the package exports for pipelines.

export type { RunOptions } from './pipeline.js';
export type {
  AsyncOptions,
  LookupScope,
  PipelineOptions,
  Reason,
  StepEvent,
  StepOptions,
  StepScope,
} from './step-types.js';
