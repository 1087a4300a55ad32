import type { VNode } from 'preact'
import type { Session } from '../session.js'

/** Says so when the model on view is not the one that the choices now describe. */
export const Stale = ({ session }: { session: Session }): VNode | null =>
  session.isStale ? (
    <div class="message finding">
      <p>Your data or choices have changed since this model was trained.</p>
      {!session.isTraining && (
        <div class="actions">
          <button type="button" class="small plain" onClick={() => session.train()}>
            Train again
          </button>
        </div>
      )}
    </div>
  ) : null
