/** A failure that is neither the user's nor this package's, such as a server being down: exit 1, with no stack trace. */
export class ServiceError extends Error {}
