import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { TaskqModule } from 'taskq/nestjs';
import { UsersModule } from './users.module';
import { UsersService } from './users.service';

@Module({
  imports: [
    TaskqModule.forRootAsync({
      imports: [ConfigModule.forRoot()],
      inject: [ConfigService],
      useFactory: (config: ConfigService) => ({ url: config.get('TASKQ_URL', 'memory:') }),
    }),
    UsersModule,
  ],
})
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.createApplicationContext(AppModule);
  app.enableShutdownHooks();
  await app.get(UsersService).signUp('ann@example.com');
  console.log('Signed up. Press Ctrl+C to stop.');
}

void main();
