import { render } from 'preact';
import { Dashboard } from './shell.js';
import './styles/base.css';
import './styles/frame.css';
import './styles/parts.css';
import './styles/tables.css';
import './styles/pages.css';

const root = document.createElement('div');
root.className = 'frame';
render(<Dashboard />, document.body.appendChild(root));
