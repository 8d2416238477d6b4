// Stryker runs this in its sandbox, so the bundle holds the mutants.
import { bundledEntries } from '../jest-entries.mjs';

bundledEntries();
