export type {
  UploadAcceptedEvent,
  UploadEvent,
  UploadExpiredEvent,
  UploadQuarantinedEvent,
} from './events.ts';
export type { InspectionRequest, InspectionResult } from './inspection.ts';
export { issueTicket, type TicketOptions } from './ticket.ts';
