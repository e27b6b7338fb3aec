// What the server puts in a result's _meta: the fields of --json, as Tools/Cards/Abridger.cs leaves them. Only tsc reads this file.

/**
 * @typedef {"instances" | "send" | "read"} Tool
 * @typedef {Record<string, unknown>} Arguments
 * @typedef {{ mimeType: string, data: string }} Picture
 * @typedef {{ text: string, isError: boolean, pictures: Picture[], data?: Data, isUnanswered?: boolean }} Result
 * @typedef {Partial<Turn & Fleet & Review & Detail> & { at: string, messages?: { time: string, prompt: string | null }[] }} Data
 */

/**
 * @typedef {object} Turn
 * @property {string} instance
 * @property {string} session
 * @property {"finished" | "waiting" | "still running" | "failed" | "aborted" | "link lost"} outcome
 * @property {Step[]} steps The first starts the turn.
 * @property {Request[]} requests
 * @property {string[]} queued
 * @property {string[]} jobs
 * @property {string[]} remarks
 * @property {string} now By the clock of OpenCode's machine, as every other time is but `at`.
 * @property {string} [title]
 * @property {string} [state]
 * @property {string} [reason]
 * @property {string} [retrying]
 * @property {string} [lastMoved]
 * @property {string} [seen]
 * @property {string} [created] Of its session.
 * @property {string} [agent]
 * @property {string} [model]
 * @property {boolean} [delivered]
 * @property {boolean} [mayStillStart]
 * @property {boolean} [hasUndone]
 * @property {Worktree} [worktree]
 *
 * @typedef {object} Step
 * @property {string} id
 * @property {"user" | "assistant" | "note" | "folded"} role
 * @property {string[]} files
 * @property {{ inputTokens: number, outputTokens: number, cost: number }} usage
 * @property {string} [time]
 * @property {string} [text]
 * @property {Markdown[]} [markdown]
 * @property {number} [textCut]
 * @property {number} [count] Of the steps that are folded into it.
 * @property {ToolCall[]} [tools]
 * @property {string[]} [pictures]
 * @property {string[]} [attached]
 *
 * @typedef {{ name: string, status: string, subject: string, subjectCut?: number }} ToolCall
 * @typedef {string | { tag: string, children: Markdown[], start?: number }} Markdown
 * @typedef {{ name: string }} Worktree
 */

/**
 * @typedef {object} Request
 * @property {string} id
 * @property {string} session
 * @property {"permission" | "question"} kind
 * @property {string[]} targets
 * @property {string[]} always
 * @property {Question[]} questions
 * @property {string} [action]
 * @property {string} [subject]
 * @property {string} [input]
 * @property {number} [inputCut]
 * @property {string} [change]
 * @property {number} [changeCut]
 * @property {string} [server]
 * @property {string} [message]
 * @property {boolean} [isPartial]
 * @property {string} [proof]
 *
 * @typedef {object} Question
 * @property {string} text
 * @property {string[]} options
 * @property {(string | null)[]} descriptions
 * @property {boolean} multiple
 * @property {boolean} freeText
 * @property {"text" | "number" | "integer"} type
 * @property {boolean} [required]
 */

/**
 * @typedef {{ instances: Instance[], instancesCut?: number, warnings: string[], cursor?: string }} Fleet
 * @typedef {{ session: string, state: string, requestIds: string[], title?: string, worktree?: Worktree, retrying?: string }} Work
 *
 * @typedef {object} Instance
 * @property {string} name
 * @property {string} state
 * @property {string} now
 * @property {Work[]} atWork
 * @property {Request[]} requests
 * @property {string[]} projects
 * @property {string} [launcher]
 * @property {string} [reason]
 * @property {{ id: string, title: string }} [latestSession]
 * @property {{ session: string, reason: string }} [failedTurn]
 * @property {{ session: string, outcome: string, ended: string, firstLine?: string }} [lastTurn]
 *
 * @typedef {object} Detail
 * @property {string} name
 * @property {string} now
 * @property {Work[]} atWork
 * @property {string} [directory]
 * @property {{ id: string, title: string, updated: string }[]} sessions
 * @property {(Worktree & { uncommittedFiles?: number })[]} worktrees
 * @property {string[]} agents
 * @property {string[]} models
 * @property {string[]} notLoaded
 */

/**
 * @typedef {object} Review
 * @property {string} instance
 * @property {Diff[]} [diffs]
 * @property {number} [diffsCut]
 * @property {string} [branch]
 * @property {string[]} [remarks]
 * @property {string} [path]
 * @property {"text" | "folder" | "picture" | "binary"} [kind]
 * @property {number} [size]
 * @property {string} [content]
 * @property {string} [cursor]
 * @property {string} [guessedEncoding]
 * @property {Worktree} [worktree]
 *
 * @typedef {{ path: string, status: string, added: number, removed: number, hunks: string, more?: string, whyNoHunks?: string }} Diff
 */

/**
 * One thing that the card can show. It says what to ask, takes the answer, and draws itself.
 * @typedef {object} Screen
 * @property {(mayWait: boolean) => Call | undefined} nextCall Nothing once no more can change.
 * @property {(result: Result) => void} take
 * @property {(card: Card) => Heading} heading
 * @property {(card: Card) => Child[]} body
 * @property {boolean} isActive It has something to act on or to follow.
 * @property {boolean} hasView
 * @property {string} [topic] Cards with the same topic need only one of them to ask.
 * @property {boolean} [isFinal] It follows nothing, so a call that fails is not made again.
 * @property {boolean} [isSearching] What it asks about may not exist yet.
 * @property {boolean} [isLong] It is better read full screen.
 *
 * @typedef {{ instance?: string, session?: string, view?: string, step?: string, file?: string }} Place Where a row leads.
 * @typedef {{ tool: Tool, args: Arguments, pause?: number }} Call
 * @typedef {{ title: string, state: string, tone: Tone, facts?: Child[], action?: Child }} Heading
 * @typedef {"calm" | "busy" | "good" | "asking" | "bad"} Tone
 * @typedef {Node | string | false | undefined} Child
 * @typedef {import("./card.js").Card} Card
 */

export {};
