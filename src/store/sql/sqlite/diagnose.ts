import { statfsSync } from 'node:fs';
import type { Finding } from '../../contract/index.js';
import type { Session } from './session.js';

/** Linux's numbers for NFS, SMB, CIFS and SMB2, whose locks SQLite cannot rely on. */
const NETWORK_DISKS = [0x6969, 0x517b, 0xff534d42, 0xfe534d42];
const LOW_SPACE = 100 * 1024 * 1024;

export function diagnose(session: Session, label: string): Finding[] {
  const file = String(session.pragma('database_list').file);
  if (file === '') {
    const detail = 'Jobs are kept in this process and end with it. To keep them, name a file.';
    return [{ check: 'durability', level: 'warn', detail }];
  }
  const journal = session.pragma('journal_mode').journal_mode;
  const synchronous = Number(session.pragma('synchronous').synchronous);
  const disk = statfsSync(file);
  const free = disk.bavail * disk.bsize;
  return [
    journal === 'wal'
      ? { check: 'journal', level: 'ok', detail: `${label} has a write-ahead log.` }
      : {
          check: 'journal',
          level: 'warn',
          detail: `The journal mode is ${journal}, so readers and writers wait for each other. Run: PRAGMA journal_mode = WAL`,
        },
    { check: 'durability', ...durability(synchronous) },
    NETWORK_DISKS.includes(disk.type)
      ? {
          check: 'disk',
          level: 'fail',
          detail:
            'The file is on a network disk, where SQLite can corrupt it. Move it to a local one.',
        }
      : {
          check: 'disk',
          level: free < LOW_SPACE ? 'warn' : 'ok',
          detail: `${Math.floor(free / 1024 / 1024)} MiB are free.${free < LOW_SPACE ? ' Make room.' : ''}`,
        },
  ];
}

function durability(synchronous: number): Omit<Finding, 'check'> {
  if (synchronous > 1) return { level: 'ok', detail: 'Every commit is flushed to disk.' };
  if (synchronous === 1) {
    const detail = 'Commits survive a crash of the process. A power cut may undo the latest ones.';
    return { level: 'ok', detail };
  }
  const detail = 'A power cut can corrupt the file. Run: PRAGMA synchronous = NORMAL';
  return { level: 'warn', detail };
}
