const RING = 'M12 3.5a8.5 8.5 0 1 0 .01 0Z';

const PATHS = {
  logo: 'M10 7h8M6 12h8M10 17h8',
  overview: 'M3 13h4l3-8 4 14 3-6h4',
  queues: 'M4 6h16M4 12h16M4 18h10',
  waiting: 'M4 13l2.5-8h11l2.5 8v6H4ZM4 13h5l1 2.5h4l1-2.5h5',
  running: 'M8 5v14l11-7Z',
  delayed: `${RING}M12 7.5V12l3 2`,
  retries: 'M19.5 12a7.5 7.5 0 1 1-2.5-5.6L19.5 9M19.5 4v5h-5',
  blocked: 'M9 5v14M15 5v14',
  failed: `${RING}M9 9l6 6M15 9l-6 6`,
  completed: `${RING}M8.5 12.5l2.5 2.5 4.5-5.5`,
  cancelled: `${RING}M6 6l12 12`,
  schedules: 'M4 6h16v14H4ZM4 10.5h16M8 3.5V7M16 3.5V7',
  workers: 'M4 4.5h16v6H4ZM4 13.5h16v6H4ZM7.5 7.5h.01M7.5 16.5h.01',
  locks: 'M5.5 11h13v9h-13ZM8.5 11V8a3.5 3.5 0 0 1 7 0v3',
  search: 'M10.5 4a6.5 6.5 0 1 0 .01 0ZM15.5 15.5 20 20',
  warning: 'M12 4 2.8 19.5h18.4ZM12 10v4M12 16.8h.01',
  info: `${RING}M12 11v5M12 8h.01`,
  theme: 'M20 14A8 8 0 1 1 10 4a6.5 6.5 0 0 0 10 10Z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon ${name}-icon`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
