import type { Finding } from '../../contract/index.js';
import { finding } from '../server/finding.js';
import type { Query } from '../server/server.js';

/** Enough for a payload of 8 MiB in Base64. */
const PACKET = 12 * 1024 * 1024;

export async function diagnose(query: Query): Promise<Finding[]> {
  const [facts = {}] = await query(
    `SELECT VERSION() AS version, @@read_only + 0 AS locked, @@max_allowed_packet AS packet,
      @@innodb_flush_log_at_trx_commit AS flushing, @@log_bin + 0 AS logging, @@sync_binlog AS syncing`,
  );
  const version = String(facts.version);
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const isMaria = /mariadb/i.test(version);
  const recent = isMaria ? major * 100 + minor >= 1006 : major >= 8;
  // After a crash the server rolls back a commit that its binary log lacks.
  const logIsSafe = Number(facts.logging) === 0 || Number(facts.syncing) === 1;
  const durable = Number(facts.flushing) === 1 && logIsSafe;
  return [
    finding('version', recent, `${isMaria ? 'MariaDB' : 'MySQL'} ${version}.`, {
      fail: `Version ${version} has no SKIP LOCKED. Use MySQL 8 or MariaDB 10.6, or later.`,
    }),
    finding('writable', Number(facts.locked) === 0, 'The server takes writes.', {
      fail: 'The server is read-only. Point the URL at the primary.',
    }),
    finding('durability', durable, 'Every commit is flushed to disk.', {
      warn: 'A crash of the machine can lose jobs. Set innodb_flush_log_at_trx_commit to 1, and with a binary log sync_binlog too.',
    }),
    finding('packet', Number(facts.packet) >= PACKET, 'The largest payloads fit in a statement.', {
      warn: `Large arguments and results will not fit in ${facts.packet} bytes. Set max_allowed_packet to 64M.`,
    }),
  ];
}
