// The API's answers, as far as the page reads them.

/**
 * @template T
 * @typedef {{items: T[], next: string | number | null}} Page
 */

/**
 * @typedef {object} Image
 * @property {number} id
 * @property {string} name
 * @property {number} cylinders
 * @property {number} sides
 * @property {number} version
 * @property {boolean} write_protected
 * @property {string} updated_at
 * @property {string | null} source_format
 * @property {string[]} [warnings]
 *
 * @typedef {object} Format
 * @property {string} name
 * @property {string} title
 * @property {string[]} extensions
 * @property {boolean} reads
 * @property {boolean} writes
 */

/**
 * @typedef {object} Sector
 * @property {number} c
 * @property {number} h
 * @property {number} r
 * @property {number} n
 * @property {number | null} size
 * @property {'mfm' | 'fm'} encoding
 * @property {number} id_offset
 * @property {number | null} data_offset
 * @property {number | null} payload_offset
 * @property {boolean} id_crc_ok
 * @property {boolean | null} data_crc_ok
 * @property {boolean | null} deleted
 * @property {boolean} weak
 * @property {number | null} fill
 *
 * @typedef {object} SectorCells what the answer for a single track adds
 * @property {number} id_cell
 * @property {number | null} data_cell
 * @property {number} id_crc
 * @property {number | null} data_crc
 *
 * @typedef {object} Track
 * @property {number} cylinder
 * @property {number} side
 * @property {'mfm' | 'fm' | 'mixed' | 'none'} encoding
 * @property {number} length
 * @property {number} cells
 * @property {number} byte_cells
 * @property {boolean} [damaged]
 * @property {Sector[]} sectors
 *
 * @typedef {{kind: string, offset: number, length: number, sector: number | null}} Region
 * @typedef {Omit<Track, 'sectors'> & {sectors: (Sector & SectorCells)[], regions: Region[]}}
 *   FullTrack
 *
 * @typedef {object} Place a track, or a sector of it by position or else by number
 * @property {number} cylinder
 * @property {number} side
 * @property {number | null} [position]
 * @property {number | null} [sector]
 */

/**
 * @typedef {object} Summary
 * @property {number} sectors
 * @property {number} empty_sectors
 * @property {string | null} usual_track
 * @property {{text: string, state: string, places: Place[]}[]} oddities
 * @property {string[] | null} lossless_formats
 *
 * @typedef {{cylinder: number, side: number, sector: number, code: string, detail: string}} Remark
 *
 * @typedef {object} VerifyResult
 * @property {boolean} ok
 * @property {number} sectors
 * @property {number} absent_free_sectors
 * @property {number} bad_sector_count
 * @property {Remark[]} bad_sectors
 * @property {{index: number | null, detail: string}[]} catalogue_faults
 *
 * @typedef {{exact: boolean, sectors: number, loss_count: number, losses: Remark[]}} CopyResult
 */

/**
 * @typedef {object} FileEntry
 * @property {number} index
 * @property {string} name
 * @property {string} type
 * @property {number} size
 * @property {number} sectors
 * @property {boolean} deleted
 * @property {number | null} [start]
 * @property {number | null} [autostart]
 * @property {number | null} [program_length]
 * @property {string} [path]
 * @property {boolean} [folder]
 * @property {string | null} [fault]
 * @property {string | null} [header]
 *
 * @typedef {object} Catalogue
 * @property {string} filesystem
 * @property {string | null} dos
 * @property {string | null} label
 * @property {number} sector_size
 * @property {number} free_sectors
 * @property {FileEntry[]} items
 */

/**
 * @typedef {{version: number, operation: number | null, kind: string, created_at: string}} Version
 *
 * @typedef {object} Diff
 * @property {(Place & {change: 'added' | 'removed' | 'changed'})[]} items
 * @property {Place[]} tracks
 *
 * @typedef {object} Operation
 * @property {number} id
 * @property {string} kind
 * @property {string | null} type
 * @property {string} state
 * @property {number | null} image
 * @property {number | null} version
 * @property {string} created_at
 * @property {number} emulated_us
 * @property {number} commands
 * @property {{detail: string} | null} error
 *
 * @typedef {object} Command
 * @property {number} time_us
 * @property {number} duration_us
 * @property {number} opcode
 * @property {string} name
 * @property {number} cylinder
 * @property {number} side
 * @property {number} sector
 * @property {number} status
 * @property {number} [st1]
 * @property {number} [st2]
 * @property {boolean} ignored
 * @property {number} bytes
 */

/**
 * @typedef {object} Unit
 * @property {number | null} image
 * @property {number} cylinder
 * @property {boolean} motor
 *
 * @typedef {object} Drive
 * @property {number} id
 * @property {string} board
 * @property {string} chip
 * @property {number} time_us
 * @property {number} expires_in_s
 * @property {{unit: number, side: number}} selected
 * @property {Record<string, number>} registers
 * @property {number} [status_type]
 * @property {string} [phase]
 * @property {Record<string, boolean>} lines
 * @property {Unit[]} units
 *
 * @typedef {{op: string} & Record<string, unknown>} Step
 *
 * @typedef {object} StepResult
 * @property {boolean} ok
 * @property {number} [value]
 * @property {number} [count]
 * @property {string} [data]
 * @property {number} [elapsed_us]
 * @property {boolean} [timed_out]
 *
 * @typedef {{ok: boolean, steps: StepResult[], operation: number, emulated_us: number}} ScriptRun
 *
 * @typedef {object} Mismatch
 * @property {number} line
 * @property {number} port
 * @property {number} expected
 * @property {number} got
 * @property {number} cylinder
 * @property {number} side
 * @property {number} time_us
 * @property {string} explanation
 *
 * @typedef {object} Replay
 * @property {boolean} ok
 * @property {number} accesses
 * @property {number} commands
 * @property {number} mismatches
 * @property {Record<string, number>} tolerated
 * @property {Mismatch | null} first_mismatch
 * @property {number} operation
 */

export {};
