import { Module } from '@nestjs/common';
import { TaskqModule } from 'taskq/nestjs';
import { Mailer } from './mailer';
import { UsersService } from './users.service';

@Module({
  imports: [TaskqModule.registerQueue({ name: 'mail', maxWorkers: 10 })],
  providers: [Mailer, UsersService],
  exports: [UsersService],
})
export class UsersModule {}
