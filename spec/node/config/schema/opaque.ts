/** `schema` as a library would give it that can only validate, so that a load has to probe it. */
export const opaque = (schema) => ({ '~standard': { validate: schema['~standard'].validate } });
