/** What a model keeps in order to say how sure it is. Its predictions do not depend on any of this. */
import * as z from 'zod/mini'
import { numbers } from './leaves/shapes.js'

export const supportSchema = z.object({
  /** One for each leaf of a single tree. */
  leaves: z.array(
    z.object({
      node: z.number(),
      rows: z.number(),
      events: z.optional(z.number()),
      /** The unit of `residuals` in this leaf. */
      scale: z.optional(z.number()),
      /** Each class's effective number of rows. */
      counts: z.optional(numbers()),
      /** Of the line's intercept and then its terms. */
      covariance: z.optional(z.array(numbers())),
      /** At each knot, the covariance of those with the log of the baseline. */
      drift: z.optional(z.array(numbers())),
    }),
  ),
  /** Held-out residuals, ascending: the k-th of n is their k/(n + 1) quantile. */
  residuals: z.optional(numbers()),
  /** No training response was below this. */
  floor: z.optional(z.number()),
  /** What priors multiplied each class's share by. */
  factors: z.optional(numbers()),
  /** Numbers of event times passed, and the variance of the log baseline there. Knot 0 is for the relative risk. */
  knots: z.optional(numbers()),
  variances: z.optional(numbers()),
})

export type Support = z.infer<typeof supportSchema>
export type LeafSupport = Support['leaves'][number]
