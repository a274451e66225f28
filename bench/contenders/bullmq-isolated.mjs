import { isolatedHandler } from './isolated-handler.mjs';

export default async (job) => isolatedHandler(job.data);
