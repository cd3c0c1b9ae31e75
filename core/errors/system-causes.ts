import { type Message, msg } from '../text/message.ts';

const REFUSED = msg('this user is not allowed to use it');
const NO_NAME = msg('no computer with this name was found');
const NO_ROUTE = msg('the network is down');
const BROKEN = msg('the connection broke');
const SILENT = msg('there is no answer');
const UNKNOWN_AUTHORITY = msg('its certificate is from an unknown authority');

/** Plain words for the codes of Node's errors. Each ends a sentence such as "The file cannot be read: …". */
export const SYSTEM_CAUSES: Readonly<Partial<Record<string, Message>>> = {
  ENOENT: msg('there is no such file or folder'),
  EEXIST: msg('a file with this name is already there'),
  EISDIR: msg('it is a folder'),
  ENOTDIR: msg('a part of its path is a file, not a folder'),
  ENOTEMPTY: msg('the folder is not empty'),
  EACCES: REFUSED,
  EPERM: REFUSED,
  EROFS: msg('the disk is read-only'),
  ENOSPC: msg('the disk is full'),
  EDQUOT: msg('the disk is full'),
  EFBIG: msg('the file is too large for this disk'),
  EIO: msg('the disk reports an error'),
  EBUSY: msg('another program is using it'),
  ELOOP: msg('its links form a loop'),
  ENAMETOOLONG: msg('its name is too long'),
  EINVAL: msg('the system does not accept this name or value'),
  EMFILE: msg('too many files are open'),
  EADDRINUSE: msg('another program is using this port'),
  EADDRNOTAVAIL: msg('this computer does not have this address'),
  ECONNREFUSED: msg('it refuses the connection'),
  ENOTFOUND: NO_NAME,
  EAI_AGAIN: NO_NAME,
  ENETDOWN: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  EHOSTUNREACH: msg('the network has no route to it'),
  ECONNRESET: BROKEN,
  ECONNABORTED: BROKEN,
  EPIPE: BROKEN,
  UND_ERR_SOCKET: BROKEN,
  ETIMEDOUT: SILENT,
  UND_ERR_CONNECT_TIMEOUT: SILENT,
  UND_ERR_HEADERS_TIMEOUT: SILENT,
  UND_ERR_BODY_TIMEOUT: SILENT,
  CERT_HAS_EXPIRED: msg('its certificate has expired'),
  CERT_NOT_YET_VALID: msg('its certificate is not valid yet'),
  ERR_TLS_CERT_ALTNAME_INVALID: msg('its certificate is for another name'),
  DEPTH_ZERO_SELF_SIGNED_CERT: UNKNOWN_AUTHORITY,
  SELF_SIGNED_CERT_IN_CHAIN: UNKNOWN_AUTHORITY,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNKNOWN_AUTHORITY,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNKNOWN_AUTHORITY,
};
