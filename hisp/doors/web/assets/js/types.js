/** The shapes of /openapi.json that the pages use, and what a page is given. */

/**
 * @typedef {object} Session
 * @property {string} address
 * @property {string[]} roles
 * @property {boolean} totp
 * @property {string | null} csrf
 * @property {number} idle_seconds
 * @property {number} message_size
 * @property {boolean} fhircast
 */

/**
 * @typedef {object} Mailbox
 * @property {string} address
 * @property {number} unread
 * @property {string | null} newest
 * @property {number} used
 * @property {number | null} quota
 * @property {boolean} can_send
 */

/** @typedef {"queued" | "sent" | "accepted" | "delivered" | "read" | "failed"} State */

/**
 * @typedef {object} Summary
 * @property {string} id
 * @property {string} key
 * @property {string} href
 * @property {string} from
 * @property {string} subject
 * @property {string} at
 * @property {"login" | "signature" | "tls" | "hisp" | "none"} proof
 * @property {boolean} sealed
 * @property {boolean} received
 * @property {boolean} unread
 * @property {boolean} archived
 * @property {boolean} has_attachments
 * @property {{to: string, state: State}[]} recipients
 */

/**
 * @typedef {object} Details
 * @property {{to: string[], cc: string[], reply_to: string[]}} addressed
 * @property {{subject: string, fingerprint: string, anchor: string, anchor_fingerprint: string} | null} signer
 * @property {number} size
 */

/** @typedef {Summary & Details & Content} Message */

/** @typedef {{text: string, text_without_html: string, parts: Part[]}} Content */

/**
 * @typedef {object} Part
 * @property {string} name
 * @property {boolean} inline
 * @property {string} type
 * @property {string} charset
 * @property {number} size
 * @property {"cda" | "xdm" | "zip" | "notification" | "message" | "html" | "image" | "pdf" | "text" | "other"} kind
 * @property {string} href
 * @property {Described} [document]
 */

/**
 * @typedef {Record<"kind" | "title" | "patient_name" | "birth_date" | "patient_id" | "created" |
 *   "unique_id" | "entry_id" | "repository" | "location" | "type" | "author", string>} Described
 */

/**
 * @typedef {object} Status
 * @property {string} to
 * @property {State} state
 * @property {string | null} reason
 * @property {string} [advice]
 * @property {{state: State, at: string}[]} history
 * @property {{detail: string}} [retry]
 */

/**
 * @typedef {object} Check
 * @property {"yes" | "no" | "unknown"} verdict
 * @property {string} [advice]
 * @property {{result: "ok" | "note" | "failed", step: string, detail: string}[]} steps
 */

/** @typedef {Record<string, any>} Row */

/**
 * @typedef {object} Context
 * @property {Session} session
 * @property {Mailbox[]} mailboxes
 * @property {string[]} path The segments after the page's name.
 * @property {(watcher: (mailboxes: Mailbox[]) => unknown) => void} onPoll Registers a watcher that
 *   runs after each poll while the page is shown.
 * @property {() => Promise<void>} poll
 * @property {AbortSignal} left Fires when the page is left.
 */

/** @typedef {(context: Context) => Promise<Node>} Page */

export {};
