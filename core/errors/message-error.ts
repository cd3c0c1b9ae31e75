import { english, type Message } from '../text/message.ts';

/** An error whose words can be translated. One that is no SlipwayError becomes the cause of one. */
export class MessageError extends Error {
  readonly messageMsg: Message;

  constructor(message: Message, options?: ErrorOptions) {
    super(english(message), options);
    this.messageMsg = message;
  }
}
